find_package(PkgConfig REQUIRED)
fusm_add_subfolders()
