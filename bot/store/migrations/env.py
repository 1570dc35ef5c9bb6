"""Run the migrations inside the transaction that `index.storage.databases` has opened."""

from alembic import context

given = context.config.attributes
context.configure(
    connection=given["connection"], version_table_schema=given.get("schema"), render_as_batch=True
)
context.run_migrations()
