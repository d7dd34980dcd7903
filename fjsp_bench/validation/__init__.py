"""The validator. It shares no scheduling code with any solver."""
