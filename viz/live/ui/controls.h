/* All that the user can press, drag or point at, with its key and its help. */
#ifndef VIZ_CONTROLS_H
#define VIZ_CONTROLS_H

#include <stdbool.h>

typedef enum viz_control {
    VIZ_NOTHING,
    /* The run */
    VIZ_PAUSE,
    VIZ_STEP,
    VIZ_FASTER,
    VIZ_SLOWER,
    VIZ_RESTART,
    VIZ_NEXT_TRIAL,
    VIZ_PREVIOUS_TRIAL,
    VIZ_ENSEMBLE,
    VIZ_WORST, /* 0, or 1 + a requirement */
    VIZ_RELOAD,
    VIZ_SAVE,
    VIZ_EXPORT,
    VIZ_HELP,
    VIZ_DISMISS,
    VIZ_QUIT,
    /* The view */
    VIZ_WHOLE_RUN,
    VIZ_FOLLOW,
    VIZ_LOG_AXIS,
    VIZ_LOCK_AXES,
    VIZ_CURSORS,
    VIZ_BOUNDS,
    VIZ_TOGETHER,
    VIZ_PIN,
    /* The controller and the plant */
    VIZ_UNDO,
    VIZ_NEXT_JOINT,
    VIZ_PREVIOUS_JOINT,
    VIZ_ALL_JOINTS,
    VIZ_HOLD,
    VIZ_FREEZE,
    VIZ_CLEAR,
    VIZ_PUSH,
    VIZ_PULL,
    /* For the pointer only. Each has an index. */
    VIZ_JOINT,
    VIZ_SLIDER,
    VIZ_VALUE,
    VIZ_TRIAL_VALUE,
    VIZ_OPEN_MENU, /* a viz_menu */
    VIZ_MENU_ITEM,
    VIZ_TAB,
    VIZ_UNPIN,
    VIZ_SIDEBAR,
    VIZ_PLOT,
    VIZ_CURSOR,
    VIZ_SCENE,
    VIZ_NOTE, /* it only has a tip */
    VIZ_CONTROL_COUNT,
} viz_control;

typedef enum viz_menu {
    VIZ_NO_MENU,
    VIZ_CASE_MENU,
    VIZ_LEARNER_MENU,
    VIZ_PLOT_MENU,
    VIZ_JOINT_MENU,
    VIZ_MAP_X_MENU,
    VIZ_MAP_Y_MENU,
} viz_menu;

typedef enum viz_key {
    VIZ_KEY_BACKSPACE = 128,
    VIZ_KEY_ENTER,
    VIZ_KEY_ESCAPE,
    VIZ_KEY_RIGHT,
    VIZ_KEY_UP,
    VIZ_KEY_DOWN,
    VIZ_KEY_HOME,
    VIZ_KEY_END,
    VIZ_KEY_PAGE_UP,
    VIZ_KEY_PAGE_DOWN,
    VIZ_KEY_F1,
    VIZ_KEY_CONTROL = 256,
} viz_key;

typedef struct viz_binding {
    const char *key_name; /* or what to do with the pointer */
    const char *help;
    int key;
    bool repeats; /* while the key is held */
} viz_binding;

extern const viz_binding viz_bindings[VIZ_CONTROL_COUNT];

#endif
