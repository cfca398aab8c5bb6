/* A wheel brings its own fonts, since a machine may have none. This file goes into its program and
 * its module, which lie beside the folder `fonts`. The wheel's fontconfig is a private
 * copy, so other packages in the process keep the system's fonts. */
#include "core/file.h"

#include <dlfcn.h>
#include <fontconfig/fontconfig.h>
#include <libgen.h>
#include <stdio.h>

__attribute__((constructor)) static void use_own_fonts(void) {
    static const char here = 0;
    Dl_info binary;
    if (!dladdr(&here, &binary)) return;
    char path[SKY_MAX_PATH], folder[SKY_MAX_PATH + 32];
    snprintf(path, sizeof path, "%s", binary.dli_fname);
    snprintf(folder, sizeof folder, "%s/fonts", dirname(path));
    FcConfig *config = FcConfigCreate();
    if (!config) return;
    if (FcConfigAppFontAddDir(config, (const FcChar8 *)folder)) FcConfigSetCurrent(config);
    FcConfigDestroy(config);
}
