"""The `read` of a module here returns a `Draft`, or None."""
