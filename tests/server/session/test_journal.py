import random

import pytest

from fixgw._server.session.journal import MemoryJournal


@pytest.mark.parametrize("seed", range(20))
def test_it_keeps_the_newest_messages_that_fit_and_whose_numbers_still_stand(seed):
    chance = random.Random(seed)
    journal, model, number, lost = MemoryJournal(messages=8, size=30), {}, 0, 0
    for _ in range(200):
        number = chance.choice([number + 1] * 17 + [1, number + 5, max(number - 3, 1)])
        data = chance.randbytes(chance.choice([0, 0, 1, 5, 12]))
        model = {n: m for n, m in (model | {number: data}).items() if m and n <= number}
        lost = min(lost, number - 1)
        while len(model) > 8 or sum(map(len, model.values())) > 30:
            del model[lost := min(model)]

        journal.add(number, data)

        begin, end = chance.randint(1, number + 1), chance.randint(1, number + 1)
        kept, count = journal.between(begin, end)
        wanted = sorted((n, m) for n, m in model.items() if begin <= n < end)
        assert (list(kept), count, journal.lost) == (wanted, len(wanted), lost)
