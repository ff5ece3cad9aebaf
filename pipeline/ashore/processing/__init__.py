"""The stages in order, for any instrument, with each failure kept to the job it hit."""
