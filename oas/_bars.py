"""Progress bars that leave multiprocessing alone."""

import threading

from tqdm import tqdm


class Bar(tqdm):
    """tqdm's own lock is one of multiprocessing, and making it fixes the start method."""

    _lock = threading.RLock()
