# joblib on this machine, with `jobs` workers.
name: local
