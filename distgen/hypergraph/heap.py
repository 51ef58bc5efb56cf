"""A binary min-heap in a preallocated array. Numba's `heapq` counts references on every step."""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel


class Heap(NamedTuple):
    costs: Floats
    values: Ints  # of equal costs, the smaller value comes first
    size: Ints  # one number


@kernel
def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


@light_kernel
def push(heap: Heap, cost: float, value: int) -> None:
    place = heap.size[0]
    heap.size[0] += 1
    while place and _precedes(cost, value, heap, (place - 1) // 2):
        heap.costs[place], heap.values[place] = heap.costs[(place - 1) // 2], heap.values[(place - 1) // 2]
        place = (place - 1) // 2
    heap.costs[place], heap.values[place] = cost, value


@light_kernel
def pop(heap: Heap) -> int:
    """Remove the cheapest entry, and return its value."""
    top: int = heap.values[0]
    heap.size[0] -= 1
    last = heap.size[0]
    cost, value, place, child = heap.costs[last], heap.values[last], 0, 1
    while child < last:
        child += child + 1 < last and _precedes(heap.costs[child + 1], heap.values[child + 1], heap, child)
        if _precedes(cost, value, heap, child):
            break
        heap.costs[place], heap.values[place] = heap.costs[child], heap.values[child]
        place, child = child, 2 * child + 1
    heap.costs[place], heap.values[place] = cost, value
    return top


@light_kernel
def _precedes(cost: float, value: int, heap: Heap, place: int) -> bool:
    return bool(cost < heap.costs[place] or (cost == heap.costs[place] and value < heap.values[place]))
