"""Local processes, Dask and MPI as executors."""
