"""The example broker, which for each step becomes the variant that is to fail it, or else is sound.

One process then stands for many. It cannot be done for a variant that sets up its engine otherwise.
"""

import json
import sys
from collections import defaultdict
from itertools import count
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "scripts"))

from buggy_brokers import VARIANTS
from example_broker import Broker, run

BY_STEP = {variant.fails: variant for variant in VARIANTS.values()}


def becoming(broker, lines):
    """Its IDs start again at each step, as a new process's would, with the step's name after @."""
    numbers = defaultdict(lambda: count(1))
    broker.new_id = lambda: f"B{next(numbers[step])}@{step}"
    for line in lines:
        step = json.loads(line)["step"]
        broker.__class__ = BY_STEP.get(step, Broker)
        yield line


if __name__ == "__main__":
    broker = Broker()
    sys.stdin = becoming(broker, sys.stdin)
    run(broker)
