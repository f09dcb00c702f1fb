import os


def P(key: str, default: float) -> float:
    return float(os.environ.get("WK_" + key, default))
