"""The report: results files in; a page, figures and tables out."""
