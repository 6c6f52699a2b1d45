"""The changes that the page makes to a study: adding journals, and how the sources read them."""
