"""From files, folders and archives to tables of cells, whatever the cells mean."""
