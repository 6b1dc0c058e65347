"""Split a sparse square system into triangular blocks. Importing SciPy for this would take longer than solving."""

from collections.abc import Sequence

Links = Sequence[Sequence[int]]  # for each row its columns, or for each node the nodes that it needs


def matching(links: Links) -> list[int]:
    """A different column for each row, linked to it for as many rows as possible. The rest are paired off in order."""
    column_of, row_of = [-1] * len(links), [-1] * len(links)
    for start in range(len(links)):
        # Search by breadth for a free column, through the rows that hold the others.
        reached_from: dict[int, int] = {}
        queue, free = [start], -1
        for row in queue:
            for column in links[row]:
                if column not in reached_from:
                    reached_from[column] = row
                    queue.append(row_of[column])
                    if row_of[column] < 0:
                        free = column
                        break
            if free >= 0:
                break
        while free >= 0:
            row = row_of[free] = reached_from[free]
            free, column_of[row] = column_of[row], free
    spare = (column for column, row in enumerate(row_of) if row < 0)
    return [next(spare) if column < 0 else column for column in column_of]


def components(needs: Links) -> list[list[int]]:
    """The strongly connected components, each after all that it needs (Tarjan, without recursion)."""
    found: list[list[int]] = []
    stack: list[int] = []
    low: dict[int, int] = {}  # the lowest place on the stack that a node reaches; past any place once it is done
    for root in range(len(needs)):
        if root in low:
            continue
        low[root], path = 0, [(root, 0, iter(needs[root]))]
        stack.append(root)
        while path:
            node, place, others = path[-1]
            other = next((other for other in others if other not in low), None)
            if other is not None:
                low[other] = len(stack)
                path.append((other, len(stack), iter(needs[other])))
                stack.append(other)
                continue
            path.pop()
            low[node] = min([place, *(low[other] for other in needs[node])])
            if low[node] == place:
                found.append(sorted(stack[place:]))
                low |= dict.fromkeys(stack[place:], len(needs))
                del stack[place:]
    return found
