"""Ways to divide a quantity among orders. Shares sum to it, or to all that is offered."""

from .._model.order import Order

# Orders, each with a size: what it offers, or its share.
Sizes = list[tuple[Order, int]]


def total(sizes: Sizes) -> int:
    return sum(size for _, size in sizes)


def by_time(offered: Sizes, quantity: int) -> Sizes:
    shares = []
    for order, size in offered:
        if quantity <= 0:
            break
        shares.append((order, min(size, quantity)))
        quantity -= size
    return shares


def pro_rata(offered: Sizes, quantity: int, unlisted: int = 0) -> Sizes:
    """Shares round down, and the odd contracts go one each by size, then time.

    `unlisted` is offered by further orders that are known to be too small for a share.
    """
    whole = total(offered) + unlisted
    if quantity >= whole:
        return offered
    shares = [quantity * size // whole for _, size in offered]
    largest_first = sorted(range(len(offered)), key=lambda index: -offered[index][1])
    for index in largest_first[: quantity - sum(shares)]:
        shares[index] += 1
    return [(order, share) for (order, _), share in zip(offered, shares, strict=True) if share]
