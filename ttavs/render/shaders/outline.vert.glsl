// One end of a line along an outline.
uniform vec2 size; // of the framebuffer
uniform vec2 corner; // where it begins. This and the ends are in pixels of the whole picture
attribute vec3 line_end; // with its depth
attribute vec3 other_end;
varying vec2 v_across; // a step of one pixel off the line: sideways if it is steep, else down
varying vec3 v_line; // its product with a place is how many such steps that lies from the line

void main() {
    vec2 end = line_end.xy - corner;
    vec2 along = other_end.xy - line_end.xy;
    bool is_steep = abs(along.y) > abs(along.x);
    vec2 normal = is_steep ? vec2(1.0, -along.x / along.y) : vec2(-along.y / along.x, 1.0);
    v_across = is_steep ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    v_line = vec3(normal, -dot(normal, end));
    end -= 0.5 * along / max(abs(along.x), abs(along.y)); // so that no pixel falls between two lines
    gl_Position = vec4(2.0 * end / size - 1.0, line_end.z, 1.0);
}
