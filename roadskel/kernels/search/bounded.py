"""As much of a shortest-path tree as decides its skeleton under a horizon."""

from roadskel.arrays import Ints
from roadskel.kernels.jit import tight
from roadskel.kernels.search.dijkstra import Tree
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.search.heap import pop, push, shorter


@tight
def grow_to_horizon(
    graph: Graph, reach: Ints, horizon: int, root: int, tree: Tree, flags: Ints
) -> int:
    """Like `grow`, until every branch has ended or has a destination at the horizon or beyond.

    ``tree.key`` is all UNREACHED before and after. ``flags`` is (2, n) scratch space.
    """
    key, heap, depth = tree.key, tree.heap, tree.depth
    # Whether nothing below a vertex matters, and whether it was last reached from one that does.
    closed, awaited = flags[0], flags[1]
    key[root, 0] = key[root, 1] = depth[root] = closed[root] = 0
    tree.arc[root] = -1
    size = awaited[root] = waiting = 1
    push(heap, 0, 0, 0, root)
    reached = 0
    while waiting and size:
        length, tie, vertex = heap[0, 0], heap[0, 1], heap[0, 2]
        size = pop(heap, size)
        if length != key[vertex, 0] or tie != key[vertex, 1]:
            continue
        tree.order[reached] = vertex
        reached += 1
        waiting -= awaited[vertex]
        if vertex != root:
            parent = graph.tail[tree.arc[vertex]]
            depth[vertex] = depth[parent] + reach[tree.arc[vertex]]
            closed[vertex] = closed[parent] | (
                graph.destination[vertex] & (depth[vertex] >= horizon)
            )
            closed[parent] |= closed[vertex] & (depth[parent] >= horizon)
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            head = graph.head[arc]
            new_length, new_tie = length + graph.length[arc], tie + graph.tie[arc]
            if shorter(new_length, new_tie, key[head, 0], key[head, 1]):
                waiting -= awaited[head] if key[head, 0] != UNREACHED else 0
                key[head, 0], key[head, 1], tree.arc[head] = new_length, new_tie, arc
                awaited[head] = not closed[vertex]
                waiting += awaited[head]
                size = push(heap, size, new_length, new_tie, head)
            elif new_length == key[head, 0] and new_tie == key[head, 1]:
                tree.arc[head] = min(arc, tree.arc[head])
                if not (closed[vertex] or awaited[head]):
                    awaited[head], waiting = 1, waiting + 1
    for rank in range(reached):
        key[tree.order[rank], 0] = UNREACHED
    for row in range(size):
        key[heap[row, 2], 0] = UNREACHED
    return reached
