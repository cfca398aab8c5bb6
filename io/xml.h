/* XML as a tree of elements and their attributes. It takes what ROS takes beyond the standard: any
 * text in a comment, a declaration that is not first, a bare & and, in a value, a bare <. */
#ifndef SKY_IO_XML_H
#define SKY_IO_XML_H

#include <skysim/base.h>

enum { SKY_MAX_XML_DEPTH = 64, SKY_MAX_XML_ELEMENTS = 200000 };

typedef struct sky_xml sky_xml;
struct sky_xml {
    const char *name;
    size_t line;
    size_t start, end; /* it fills these bytes of the text, its tags included */
    sky_xml *parent, *first_child, *next;
    const char *attributes[]; /* name, value, name, value, …, NULL */
};

/* The root of `text`, which is UTF-8. `path` names it in messages. */
sky_xml *sky_xml_parse(const char *text, const char *path, sky_error *error);
void sky_xml_destroy(sky_xml *root);

/* The first of that name. These give NULL if there is none, or if `element` is NULL. */
const sky_xml *sky_xml_child(const sky_xml *element, const char *name);
const char *sky_xml_attribute(const sky_xml *element, const char *name);

#endif
