# joblib's Dask backend. Without an address, it starts a cluster of `jobs` processes here.
name: dask
address: null
