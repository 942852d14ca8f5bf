uniform sampler2D albedo;
varying vec2 v_uv;
varying vec3 v_facing;
varying float v_below_lid;

const vec3 GLINT = vec3(-0.14, 0.13, 0.9816);
const vec3 SECOND_GLINT = vec3(0.17, -0.24, 0.9558);
const vec3 UNDER_LID = vec3(0.5, 0.42, 0.4); // light that has come through the lashes, or off the lid
const vec3 IN_CORNER = vec3(0.74, 0.62, 0.6);

void main() {
    vec3 facing = normalize(v_facing);
    float lit = smoothstep(-0.03, 0.52, v_below_lid);
    vec3 light = mix(UNDER_LID, vec3(1.0), lit) * mix(IN_CORNER, vec3(0.98), smoothstep(0.45, 0.95, facing.z));
    float glints = 0.85 * smoothstep(0.9958, 0.9988, dot(facing, GLINT)) + 0.09 * smoothstep(0.985, 1.0, dot(facing, SECOND_GLINT));
    gl_FragColor = vec4(texture2D(albedo, v_uv).rgb * light + glints * (0.5 + 0.5 * lit), 1.0);
}
