"""The multi-layer neural network."""

import math
from collections.abc import Sequence

import numpy as np

from stgp_core.baselines.features import Context, Standardiser, features, pool
from stgp_core.baselines.protocol import Conditions, Forecast, Observed, Predictor

# The paper's settings.
_LAYERS = (8, 16, 8)
_LEARNING_RATE = 0.001
_BATCH_ROWS = 2048
# The paper's 100 epochs over 2.9 million rows. Counted in steps, a small farm trains as long.
_MAX_STEPS = 140_000
# Training ends early once this many rounds in a row fail to lower the loss by this fraction.
_ROUND_STEPS = 500
_PATIENCE_ROUNDS = 8
_MIN_GAIN = 0.005


def train_network(turbines: Sequence[Observed], *, context: Context) -> Predictor:
    from sklearn.neural_network import MLPRegressor

    table, power = pool(turbines, context)
    input_scale, power_scale = Standardiser.of(table), Standardiser.of(power)
    inputs = input_scale.apply(table).astype(np.float32)
    targets = power_scale.apply(power).astype(np.float32)
    batch_rows = min(_BATCH_ROWS, len(power))
    network = MLPRegressor(
        hidden_layer_sizes=_LAYERS,
        learning_rate_init=_LEARNING_RATE,
        batch_size=batch_rows,
        shuffle=False,
        random_state=0,
    )
    random = np.random.default_rng(0)
    round_rows = _ROUND_STEPS * batch_rows
    best_loss, idle_rounds = math.inf, 0
    for _ in range(_MAX_STEPS // _ROUND_STEPS):
        epochs = [random.permutation(len(power)) for _ in range(math.ceil(round_rows / len(power)))]
        rows = np.concatenate(epochs)[:round_rows]
        network.partial_fit(inputs[rows], targets[rows])
        idle_rounds += 1
        if network.loss_ < best_loss * (1 - _MIN_GAIN):
            best_loss, idle_rounds = network.loss_, 0
        if idle_rounds == _PATIENCE_ROUNDS:
            break

    lowest_power = power.min()  # the paper's authors also floor their predictions

    def predict(conditions: Conditions) -> Forecast:
        standard = network.predict(input_scale.apply(features(conditions, context)))
        return Forecast(np.maximum(power_scale.undo(standard), lowest_power))

    return predict
