import os

# The test processes already fill the cores, and threads that wait for each other make linear algebra far slower.
for library in ("OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
