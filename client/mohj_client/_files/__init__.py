"""The files that people type, save and open: study files, tables and exports."""
