# Your own selector.
name: python
chosen_by: python
selector: ??? # module.name or file.py:name
args: null # keywords for it, as in switch.args.patience=3
version: null # set it to allow reuse, and change it when anything that the selector uses changes
