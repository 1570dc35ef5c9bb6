"""Help as other commands print it. Typer's own adds Python's types and puts arguments in braces."""

import re
from typing import Any

from typer.core import TyperCommand


class PlainCommand(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (one for one in self.get_params(ctx) if one.param_type_name == "argument")
        return ["[OPTIONS]", *(argument.metavar or "" for argument in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for kind in ("argument", "option"):
            records = (
                one.get_help_record(ctx) for one in self.get_params(ctx) if one.param_type_name == kind
            )
            if rows := [(_without_type(name), text) for name, text in filter(None, records)]:
                with formatter.section(f"{kind.title()}s"):
                    formatter.write_dl(rows)


def _without_type(name: str) -> str:
    """Of a type, only a list of choices stays."""
    return re.sub(
        r" <.*>", lambda found: "".join(f" {c}" for c in re.findall(r"\w+(?:\|\w+)+", found[0])), name
    )
