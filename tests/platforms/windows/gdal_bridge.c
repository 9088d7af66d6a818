/* A gdal.dll for Wine that passes each call to Linux's GDAL. gdal_bridge.py writes the calls that need no translation.
   Those here translate paths and callbacks, and hold an open dataset's file as GDAL does on Windows, so that it cannot be renamed. */
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <windef.h>
#include <winbase.h>
#include <winnls.h>

#define MOST_OPEN 1024
#define LONGEST 4096
#define CALL(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(gdal, #name))

typedef intptr_t word;
typedef int(WINAPI *Progress)(double, word, word);
typedef word(WINAPI *Fetch)(word, word, word, word, word, word, word);
typedef struct { Progress report; word state; } Copying;

static void *gdal;
static Fetch fetch;
static char *(CDECL *to_unix)(const WCHAR *);
static WCHAR *(CDECL *to_windows)(const char *);
static struct { void *dataset; HANDLE file; } held[MOST_OPEN];

#include "calls.h"

BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void *reserved)
{
    if (reason != DLL_PROCESS_ATTACH) return TRUE;
    to_unix = (void *)GetProcAddress(GetModuleHandleA("kernel32"), "wine_get_unix_file_name");
    to_windows = (void *)GetProcAddress(GetModuleHandleA("kernel32"), "wine_get_dos_file_name");
    return (gdal = dlopen(LIBRARY, RTLD_LAZY)) != NULL;
}

/* The text is never freed, since a test's process is short. */
static const char *unix_path(const char *path)
{
    WCHAR wide[LONGEST];
    if (path[0] == '/' || !MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, LONGEST)) return path;
    const char *translated = to_unix(wide);
    return translated ? translated : path;
}

static void *hold(void *dataset, const char *path)
{
    WCHAR wide[LONGEST];
    if (!dataset || !MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, LONGEST)) return dataset;
    for (int i = 0; i < MOST_OPEN; i++) {
        if (__sync_bool_compare_and_swap(&held[i].dataset, NULL, dataset)) {
            held[i].file = CreateFileW(wide, GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE, NULL, OPEN_EXISTING, 0, NULL);
            return dataset;
        }
    }
    abort();
}

void WINAPI bridge_GDALClose(void *dataset)
{
    for (int i = 0; i < MOST_OPEN; i++) {
        if (held[i].dataset == dataset) {
            CloseHandle(held[i].file);
            held[i].dataset = NULL;
        }
    }
    CALL(void, GDALClose, void *)(dataset);
}

void *WINAPI bridge_GDALOpenEx(const char *path, word flags, word drivers, word options, word siblings)
{
    return hold(CALL(void *, GDALOpenEx, const char *, word, word, word, word)(unix_path(path), flags, drivers, options, siblings), path);
}

void *WINAPI bridge_GDALCreate(word driver, const char *path, word width, word height, word bands, word type, word options)
{
    const char *file = path[0] ? unix_path(path) : path;
    return hold(CALL(void *, GDALCreate, word, const char *, word, word, word, word, word)(driver, file, width, height, bands, type, options), path);
}

static int report(double done, word message, Copying *copying) { return !copying->report || copying->report(done, message, copying->state); }

void *WINAPI bridge_GDALCreateCopy(word driver, const char *path, word source, word strict, word options, Progress progress, word state)
{
    Copying copying = {progress, state};
    const char *file = path[0] ? unix_path(path) : path;
    return hold(CALL(void *, GDALCreateCopy, word, const char *, word, word, word, void *, void *)(driver, file, source, strict, options, report, &copying), path);
}

char **WINAPI bridge_GDALGetFileList(word dataset)
{
    char **files = CALL(char **, GDALGetFileList, word)(dataset);
    for (char **file = files; file && *file; file++) {
        char text[LONGEST];
        if (strncmp(*file, "/vsi", 4) && WideCharToMultiByte(CP_UTF8, 0, to_windows(*file), -1, text, LONGEST, NULL, NULL)) *file = strdup(text);
    }
    return files;
}

void WINAPI bridge_CPLSetConfigOption(const char *key, const char *value)
{
    int is_path = value && value[0] && value[1] == ':';
    CALL(void, CPLSetConfigOption, const char *, const char *)(key, is_path ? unix_path(value) : value);
}

void WINAPI bridge_OSRSetPROJSearchPaths(const char **folders)
{
    const char *translated[64] = {0};
    for (int i = 0; i < 63 && folders[i]; i++) translated[i] = unix_path(folders[i]);
    CALL(void, OSRSetPROJSearchPaths, const char **)(translated);
}

void WINAPI bridge_CPLQuietErrorHandler(void) {}

void *WINAPI bridge_CPLSetErrorHandler(void *handler)
{
    if (handler != bridge_CPLQuietErrorHandler) abort();
    return CALL(void *, CPLSetErrorHandler, void *)(dlsym(gdal, "CPLQuietErrorHandler"));
}

static word pass_fetch(word a, word b, word c, word d, word e, word f, word g) { return fetch(a, b, c, d, e, f, g); }

void WINAPI bridge_CPLHTTPSetFetchCallback(Fetch callback, word state)
{
    fetch = callback;
    CALL(void, CPLHTTPSetFetchCallback, void *, word)(pass_fetch, state);
}
