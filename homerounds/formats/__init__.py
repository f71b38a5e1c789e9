"""Reading and writing days and schedules: JSON, spreadsheets and the benchmark formats."""
