"""From what the layouts offer to one shop or schedule, or to a question. Nothing in the file is left unaccounted.

A question is a `LocatedError` that is `settled_by` some options. `cli.advising` tries those on the file, and
`cli.asking` holds the dialogue.
"""
