name: ham
