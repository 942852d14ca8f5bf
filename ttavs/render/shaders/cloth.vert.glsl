// A surface with a colour at each vertex. rig.py says which parts are HANDS and CLOTHES.
attribute vec3 color;
varying vec3 v_color;

#if defined(HANDS)
const float GLOSS = 0.3;
const vec3 AT_EDGE = vec3(0.76, 0.66, 0.63); // so that a finger is told from the one behind it in any pose

vec3 lit(vec3 facing) {
    vec3 shade = mix(AT_EDGE, vec3(1.0), smoothstep(0.0, 0.8, facing.z));
    return pow(color, vec3(0.4545)) * skin_light(facing) * shade + skin_shine(facing, GLOSS);
}

#elif defined(CLOTHES)
uniform mat3 left_arm; // its columns are the places of the elbow, the wrist and the middle of the fingers
uniform mat3 right_arm;

// Higher than the key light, so that a shadow shows below the arm that casts it. Lengths are metres.
const vec3 SHADOW_LIGHT = vec3(-0.24, 0.5, 0.832);
const float LIMB_RADIUS = 0.034;
const float SHADOW_DEPTH = 0.62;

// How fully a rod between two places hides the light. The farther off it is, the softer and fainter its shadow.
float hidden(vec3 start, vec3 end, vec3 light) {
    vec3 along = end - start;
    vec3 across = along - dot(along, light) * light;
    float share = clamp(dot(position - start, across) / (dot(across, across) + 0.0005), 0.0, 1.0);
    vec3 nearest = start + share * along - position;
    float ahead = dot(nearest, light);
    float blur = 0.018 + 0.14 * abs(ahead);
    float cover = 1.0 - smoothstep(-blur, blur, length(nearest - ahead * light) - LIMB_RADIUS);
    return cover * smoothstep(0.4, 1.4, ahead / LIMB_RADIUS) / (1.0 + 8.0 * ahead * ahead);
}

float shadow_of(mat3 arm, vec3 light) {
    return max(hidden(arm[0], arm[1], light), hidden(arm[1], arm[2], light));
}

// It darkens as it turns away, so that a sleeve is told from the jacket behind it.
vec3 lit(vec3 facing) {
    vec3 light = SHADOW_LIGHT * view_turn;
    float shadow = max(shadow_of(left_arm, light), shadow_of(right_arm, light));
    float shade = mix(0.6, 1.12, smoothstep(0.0, 0.85, facing.z)) * (1.0 - SHADOW_DEPTH * shadow);
    return pow(color * lighting(facing, 0.0) * shade, vec3(0.4545));
}

#else
vec3 lit(vec3 facing) {
    float sheen = pow(1.0 - abs(facing.z), 2.0);
    return pow(color * (lighting(facing, 0.0) + 0.3 * sheen), vec3(0.4545));
}
#endif

void main() {
    v_color = lit(seen(normal));
    place();
}
