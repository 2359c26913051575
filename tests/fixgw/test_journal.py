import random

import pytest

from fixgw._wire.journal import Journal


@pytest.mark.parametrize("seed", range(20))
def test_it_keeps_the_newest_messages_that_fit_since_the_last_reset(seed):
    chance = random.Random(seed)
    journal, model, number = Journal(messages=8, size=30), {}, 0
    for _ in range(200):
        if chance.random() < 0.05:
            model, number = {}, 0
        number += 1
        model[number] = chance.randbytes(chance.choice([0, 0, 1, 5, 12]))
        while len(model) > 8 or sum(map(len, model.values())) > 30:
            del model[min(model)]

        journal.add(number, model[number])

        begin, end = chance.randint(1, number + 1), chance.randint(1, number + 1)
        first, kept = journal.between(begin, end)
        assert dict(enumerate(kept, first)) == {n: m for n, m in model.items() if begin <= n < end}
        assert journal.first == min(model)
