"""Priority queues of keys, for kernels."""

from scheduler.compiling import inline
from scheduler.solve.model.problem import Ints


@inline
def set_leaf(tree: Ints, leaf: int, key: int) -> None:
    """In a tournament tree, whose least key is `tree[1]`. No branch depends on the keys, which makes it fast."""
    node = len(tree) // 2 + leaf
    tree[node] = key
    while node > 1:
        key = min(key, tree[node ^ 1])
        node >>= 1
        tree[node] = key


@inline
def push(heaps: Ints, base: int, size: int, key: int) -> None:
    """Add to the heap of `size` keys whose least is `heaps[base + 1]`."""
    node = size + 1
    while node > 1 and heaps[base + (node >> 1)] > key:
        heaps[base + node] = heaps[base + (node >> 1)]
        node >>= 1
    heaps[base + node] = key


@inline
def drop_least(heaps: Ints, base: int, size: int) -> None:
    key, node = heaps[base + size], 1
    while 2 * node < size:
        child = 2 * node + (heaps[base + 2 * node + 1] < heaps[base + 2 * node])
        if heaps[base + child] >= key:
            break
        heaps[base + node] = heaps[base + child]
        node = child
    heaps[base + node] = key
