/* A wheel brings its own fonts, since a machine may have none. This file goes into its program and
 * its module, which lie beside the folder `fonts`. The wheel's fontconfig is a private
 * copy, so other packages in the process keep the system's fonts. */
#include "core/file.h"

#include <dlfcn.h>
#include <fontconfig/fontconfig.h>
#include <libgen.h>
#include <stdio.h>

static const char *const fonts[] = {"Inter-Regular.otf", "Inter-Bold.otf", "DejaVuSans.ttf",
                                    "DejaVuSans-Bold.ttf"};

__attribute__((constructor)) static void use_own_fonts(void) {
    Dl_info binary;
    if (!dladdr(fonts, &binary)) return;
    char path[SKY_MAX_PATH], file[SKY_MAX_PATH];
    snprintf(path, sizeof path, "%s", binary.dli_fname);
    const char *folder = dirname(path);
    FcConfig *config = FcConfigCreate();
    if (!config) return;
    /* File by file, because a whole folder would need a cache. */
    for (size_t i = 0; i < sizeof fonts / sizeof *fonts; i++) {
        snprintf(file, sizeof file, "%s/fonts/%s", folder, fonts[i]);
        FcConfigAppFontAddFile(config, (const FcChar8 *)file);
    }
    FcConfigSetCurrent(config);
    FcConfigDestroy(config);
}
