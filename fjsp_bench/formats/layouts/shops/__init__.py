"""A module here has the `NAMES` that `--input-format` takes, and its `read` yields `Reading`s."""
