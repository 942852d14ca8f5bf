// Put before every part's vertex shader. Lights are fixed to the camera, which looks down -z.
uniform mat4 projection;
uniform mat3 view_turn;
uniform mat3 head_turn;
uniform vec3 pivot;

attribute vec3 position;
attribute vec3 normal;
attribute float turn;

const vec3 KEY_LIGHT = vec3(-0.33, 0.38, 0.864);
const vec3 FILL_LIGHT = vec3(0.68, 0.0, 0.733);
const vec3 RIM_LIGHT = vec3(0.82, 0.35, -0.453);
const vec3 KEY_HALFWAY = vec3(-0.171, 0.197, 0.965);

vec3 seen(vec3 direction) {
    return normalize(view_turn * mix(direction, head_turn * direction, turn));
}

void place() {
    vec3 from_pivot = position - pivot;
    gl_Position = projection * vec4(view_turn * mix(from_pivot, head_turn * from_pivot, turn), 1.0);
}

// Linear light on a surface. `scatter` is 1 for skin, where red light wraps farther round.
vec3 lighting(vec3 facing, float scatter) {
    vec3 wrap = 0.15 + scatter * vec3(0.35, 0.14, 0.08);
    vec3 key = max((dot(facing, KEY_LIGHT) + wrap) / (1.0 + wrap), 0.0);
    float fill = max(dot(facing, FILL_LIGHT), 0.0);
    float rim = max(dot(facing, RIM_LIGHT), 0.0);
    return key * vec3(0.57, 0.555, 0.535) + vec3(0.31 + 0.04 * facing.y + 0.2 * fill) + rim * rim * vec3(0.16, 0.18, 0.21);
}

// A square root stands in for the sRGB curve, so the skin's texture needs no decoding.
vec3 skin_light(vec3 facing) {
    float aslant = 1.0 - abs(facing.z); // light that leaves at a slant has come through more flesh
    return sqrt(lighting(facing, 1.0) * (1.03 - aslant * vec3(0.15, 0.2, 0.21)));
}

float skin_shine(vec3 facing, float gloss) {
    return 0.13 * gloss * pow(max(dot(facing, KEY_HALFWAY), 0.0), 8.0 + 45.0 * gloss);
}
