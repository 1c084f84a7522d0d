// Finds the files that are installed with the library, wherever the installation was moved.
#ifndef GMR_BASE_INSTALLATION_H
#define GMR_BASE_INSTALLATION_H

// The path of something given relative to the library's folder. The caller frees it.
char *gmr_installed_path(const char *relative);

#endif
