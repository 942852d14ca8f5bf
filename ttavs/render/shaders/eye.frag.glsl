uniform sampler2D albedo;
varying vec2 v_uv;
varying vec3 v_facing;
varying float v_below_lid;

const vec3 GLINT = vec3(-0.155, 0.115, 0.9812);
const vec3 SECOND_GLINT = vec3(0.2, -0.15, 0.9682);

void main() {
    vec3 facing = normalize(v_facing);
    float lit = smoothstep(-0.1, 0.5, v_below_lid);
    vec3 colour = texture2D(albedo, v_uv).rgb * (0.6 + 0.4 * lit) * (0.66 + 0.33 * facing.z);
    float glints = 0.9 * smoothstep(0.996, 0.9988, dot(facing, GLINT)) + 0.14 * smoothstep(0.992, 0.999, dot(facing, SECOND_GLINT));
    gl_FragColor = vec4(colour + glints * (0.4 + 0.6 * lit), 1.0);
}
