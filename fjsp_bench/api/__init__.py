"""The public functions. Each takes an `Instance`, a path, a name or DataFrames wherever it needs an instance."""
