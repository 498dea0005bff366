"""Parts of a page: the sidebar, tables, charts, uploads and the editable grid."""
