"""The pages of saved work: its one list, saving a draft, and what every saved result's page shows and does."""
