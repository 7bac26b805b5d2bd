"""Reports as PDF documents, laid out and painted with Qt."""
