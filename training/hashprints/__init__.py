"""The recipe behind `core/weights/hashprints.npz`. docs/hashprint-model.md has the steps."""
