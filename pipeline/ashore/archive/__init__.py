"""The raw store, the ledger, planning and atomic publishing."""
