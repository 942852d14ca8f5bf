attribute vec3 color;
uniform vec3 lips; // the middle of the upper lip's edge, in the head's own space
uniform float mouth_width;
varying vec3 v_color;

// Light comes in between the lips, and fades with depth and towards the corners.
const float FADE_PER_WIDTH = 2.9;

void main() {
    vec3 facing = seen(normal);
    vec3 inside = (position - lips) / mouth_width;
    float reach = 0.02 + exp(FADE_PER_WIDTH * min(inside.z + 0.14, 0.0));
    reach *= 1.0 - 0.55 * smoothstep(0.2, 0.6, abs(inside.x));
    reach *= 1.0 - 0.45 * smoothstep(-0.03, 0.03, inside.y);
    float shine = 0.07 * pow(max(dot(facing, KEY_HALFWAY), 0.0), 30.0);
    v_color = pow(reach * (color * lighting(mix(facing, vec3(0.0, 0.0, 1.0), 0.45), 0.0) + shine), vec3(0.4545));
    place();
}
