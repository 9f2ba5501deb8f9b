"""From a user's configurations to stored results and reports.

- `config`: typed schemas and YAML files, and resolving them to jobs
- `sweep`: batches of runs on workers, and what is logged of them
- `store`: results on disk and in MLflow
- `report`: tables, figures, the page and the export to IOHprofiler
- `study`: a study's file, its verdicts, figures and tables
- `exact_tuner`: the best rule or policy on OneMax, by exact values
- `racing_tuner`: tuning on any problem, by a race of trials
"""
