"""From what the layouts offer to one shop or schedule, or to a question. Nothing in the file is left unaccounted."""
