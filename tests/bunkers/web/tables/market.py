def rows(agency):
    return []
