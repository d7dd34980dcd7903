"""The ways in which people lay out a shop or a schedule: one module each, in `shops/` and `schedules/`.

A layout's module has a function `read(document)`. That gives nothing if the file shows no evidence of the layout, and
raises if it does but is faulty. `choice/known_layouts.py` lists them.

A table has the first shape in `shapes` for which it shows evidence, unless it states our format or the user names it.
`plant.building` then adds what further columns and sheets say, whatever the layout. The words for titles, in every
language, are in `vocabulary`.
"""
