#include "io/folder.h"

#include "core/error.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <ftw.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* The stage's name says how far publishing has come, so the next command can finish it. */
static const char unfinished[] = ".unfinished", whole[] = ".whole", moving[] = ".moving";

sky_path sky_path_join(const char *folder, const char *name) {
    sky_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

static bool holds(const char *folder, const char *name) {
    return access(sky_path_join(folder, name).text, F_OK) == 0;
}

static bool cannot(const char *verb, const char *path, sky_error *error) {
    return sky_fail(error, "%s: cannot %s: %s", path, verb, strerror(errno));
}

bool sky_same_file(const char *path, const char *other) {
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool sky_same_contents(const char *path, const char *other) {
    FILE *a = fopen(path, "rbe"), *b = fopen(other, "rbe");
    bool same = a && b;
    char block[4096], other_block[sizeof block];
    for (size_t size = 1; same && size;) {
        size = fread(block, 1, sizeof block, a);
        same = fread(other_block, 1, sizeof block, b) == size && !ferror(a) && !ferror(b) &&
               memcmp(block, other_block, size) == 0;
    }
    if (a) fclose(a);
    if (b) fclose(b);
    return same;
}

bool sky_make_folder(const char *path, sky_error *error) {
    char part[SKY_MAX_PATH];
    for (size_t end = 1; end < SKY_MAX_PATH; end++) {
        if (path[end] && path[end] != '/') continue;
        snprintf(part, sizeof part, "%.*s", (int)end, path);
        if (mkdir(part, 0777) != 0 && errno != EEXIST)
            return sky_refuse(error, "%s: cannot create the folder: %s", part, strerror(errno));
        if (!path[end]) return true;
    }
    return sky_refuse(error, "%.200s…: the path is too long", path);
}

bool sky_copy_file(const char *path, FILE *stream, sky_error *error) {
    FILE *source = fopen(path, "rbe");
    if (!source) return cannot("read", path, error);
    char block[16384];
    for (size_t size; (size = fread(block, 1, sizeof block, source));)
        fwrite(block, 1, size, stream);
    const bool read = !ferror(source) || cannot("read", path, error);
    fclose(source);
    return read;
}

bool sky_folder_is_result(const sky_folder *folder, const char *name) {
    for (const char *const *result = folder->results; *result; result++) {
        const size_t stem = strcspn(*result, "*");
        if (strncmp(name, *result, stem) != 0) continue;
        const char *rest = name + stem;
        if ((*result)[stem] ? fnmatch("@(png|svg|pdf)", rest, FNM_EXTMATCH) == 0 : !*rest)
            return true;
    }
    return false;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_stage(const sky_folder *folder) {
    nftw(sky_path_join(folder->path, unfinished).text, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

/* Move all that `from` holds into `to`, and remove it. */
static bool merge(const char *from, const char *to, sky_error *error) {
    DIR *listing = opendir(from);
    bool ok = listing || cannot("read", from, error);
    for (const struct dirent *entry; ok && (entry = readdir(listing));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
        const sky_path source = sky_path_join(from, entry->d_name);
        const sky_path target = sky_path_join(to, entry->d_name);
        if (rename(source.text, target.text) == 0) continue;
        ok = holds(source.text, ".") && holds(target.text, ".")
                 ? merge(source.text, target.text, error)
                 : cannot("write", target.text, error);
    }
    if (listing) closedir(listing);
    return ok && (rmdir(from) == 0 || cannot("remove", from, error));
}

/* Remove the results that have no successor, then rename the new ones over the rest. */
static bool finish_publishing(const sky_folder *folder, sky_error *error) {
    const sky_path first = sky_path_join(folder->path, whole);
    const sky_path second = sky_path_join(folder->path, moving);
    DIR *listing = holds(folder->path, whole) ? opendir(folder->path) : NULL;
    if (listing) {
        for (const struct dirent *entry; (entry = readdir(listing));)
            if (sky_folder_is_result(folder, entry->d_name) && !holds(first.text, entry->d_name))
                unlinkat(dirfd(listing), entry->d_name, 0);
        closedir(listing);
        if (rename(first.text, second.text) != 0) return cannot("write", second.text, error);
    }
    return !holds(folder->path, moving) || merge(second.text, folder->path, error);
}

bool sky_folder_publish(sky_folder *folder, sky_error *error) {
    if (!folder->staged) return true;
    if (rename(folder->writing.text, sky_path_join(folder->path, whole).text) != 0)
        return cannot("write", folder->path, error);
    folder->staged = false;
    snprintf(folder->writing.text, sizeof folder->writing.text, "%s", folder->path);
    return finish_publishing(folder, error);
}

/* Remove the RESULT.PID.tmp files of killed commands, and name one earlier result, if any. */
static sky_path survey(const sky_folder *folder, const char *path) {
    sky_path earlier = {""};
    DIR *listing = opendir(path);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        char name[sizeof entry->d_name];
        snprintf(name, sizeof name, "%s", entry->d_name);
        const bool temporary = fnmatch("*.+([0-9]).tmp", name, FNM_EXTMATCH) == 0;
        for (int endings = temporary ? 2 : 0; endings; endings--) *strrchr(name, '.') = '\0';
        if (!sky_folder_is_result(folder, name)) continue;
        if (temporary) unlinkat(dirfd(listing), entry->d_name, 0);
        else snprintf(earlier.text, sizeof earlier.text, "%s", name);
    }
    if (listing) closedir(listing);
    return earlier;
}

static bool lock(sky_folder *folder, sky_error *error) {
    folder->lock = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    folder->open = folder->lock >= 0;
    if (!folder->open)
        return sky_refuse(error, "%s: cannot hold results: %s", folder->path, strerror(errno));
    /* Some cluster file systems have no locks, so only a lock that is held is a reason to stop. */
    return flock(folder->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
           sky_refuse(error,
                      "%s: another skysim is writing there; let it end, or choose another --out",
                      folder->path);
}

bool sky_folder_open(sky_folder *folder, sky_folder_use use, sky_error *error) {
    if (!sky_make_folder(folder->path, error) || !lock(folder, error) ||
        !finish_publishing(folder, error))
        return false;
    const sky_path stage = sky_path_join(folder->path, unfinished);
    const sky_path earlier = survey(folder, folder->path);
    const bool begun = *survey(folder, stage.text).text && holds(stage.text, "journal.csv");
    if (use == SKY_FOLDER_NEW && (*earlier.text || begun))
        return sky_refuse(error,
                          "%s holds earlier results (%.255s); add --force to overwrite them, or "
                          "choose another --out",
                          folder->path, *earlier.text ? earlier.text : unfinished);
    folder->resumable = use == SKY_FOLDER_RESUME && begun;
    if (!folder->resumable) remove_stage(folder);
    folder->staged = folder->resumable || (use == SKY_FOLDER_REPLACE && *earlier.text);
    folder->writing = stage;
    if (!folder->staged)
        snprintf(folder->writing.text, sizeof folder->writing.text, "%s", folder->path);
    return sky_make_folder(folder->writing.text, error);
}

void sky_folder_close(sky_folder *folder) {
    if (folder->staged && !folder->resumable) remove_stage(folder);
    if (folder->open) close(folder->lock);
    folder->open = folder->staged = false;
}
