attribute vec3 color;
uniform vec3 lips; // the middle of the upper lip's edge, in the head's own space
uniform float mouth_width;
uniform vec4 lip_shade; // x is how far the lips are pushed out, from 0 to 1
varying vec3 v_color;

// Light comes in between the lips, and fades with depth, towards the corners and under the upper lip.
const float FADE_PER_WIDTH = 2.3;
const vec3 GLOW = vec3(0.1, 0.05, 0.042); // where none of it reaches, light off the flesh does, least in the throat

void main() {
    vec3 facing = seen(normal);
    vec3 inside = (position - lips) / mouth_width;
    float reach = exp(FADE_PER_WIDTH * min(inside.z + 0.1, 0.0));
    reach *= 1.0 - 0.85 * smoothstep(0.1, 0.56, abs(inside.x));
    reach *= 1.0 - 0.5 * smoothstep(-0.06, 0.04, inside.y);
    reach *= 1.0 - 0.88 * lip_shade.x;
    vec3 light = pow(vec3(reach), vec3(0.9, 1.08, 1.2)) * lighting(mix(facing, vec3(0.0, 0.0, 1.0), 0.45), 0.0);
    vec3 glow = GLOW * (0.25 + 0.75 * smoothstep(-1.3, -0.2, inside.z + 0.8 * abs(inside.x) - inside.y - 0.2));
    float shine = 0.09 * reach * pow(max(dot(facing, KEY_HALFWAY), 0.0), 30.0);
    v_color = pow(color * (glow + 0.95 * light) + shine, vec3(0.4545));
    place();
}
