"""The shop as arrays, and what all solvers do with it: construction, timing, decoding and the graph.

For a shop with rules, read the files in this order.

1. `rules` holds the rules as arrays, which `building_*` and `options` fill.
2. `timing.place` says when one operation can start and end. The graph, the decoder and the dispatchers all call it.
3. `ruled_graph` times a whole graph. `crews` adds the sequences of workers and tools, `ties` adds the longest waits and
   blocking, and `ruled_paths` finds critical paths.
4. `floor` keeps the queues as time passes. `dispatching` decides on it by a priority, and `observing` by an agent.
5. `serial_decoder` turns a plan into a schedule. `occupancy` finds the gaps, and `group_placing` places tied operations
   together.
"""
