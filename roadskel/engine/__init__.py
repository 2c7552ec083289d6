"""Computing many skeletons: the routing graph, the two engines, their tasks and checkpoints."""
