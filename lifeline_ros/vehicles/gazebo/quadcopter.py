"""A quadcopter of boxes and discs, lifted by four simulated rotors, as an SDF model."""

import math

from lifeline_ros.core.vehicle import Vec3
from lifeline_ros.vehicles.gazebo import names
from lifeline_ros.vehicles.gazebo.sdf import box, disc, system, tags, visual

STEP_S = 0.04
"""Gazebo sends its clock to every node at every step, so the step is as long as flies well."""
ODOMETRY_HZ = 5.0

GRAVITY_M_S2 = 9.8
BODY_KG = 1.48
BODY_M = (0.36, 0.36, 0.12)
BODY_KG_M2 = (0.02, 0.02, 0.035)
ROTOR_KG = 0.005
MASS_KG = BODY_KG + 4 * ROTOR_KG
ROTOR_OFFSET_M = 0.2
ROTOR_HEIGHT_M = BODY_M[2] + 0.01
"""Also that of the centre of mass: Gazebo's controller cannot trim out a torque from drag."""
THRUST_N_PER_RAD2_S2 = 1e-5
TORQUE_PER_THRUST_M = 0.02
ROTOR_DRAG = 5e-5
# East and north of the centre, and the sense of rotation: 1 is anticlockwise from above.
ROTORS = ((1, -1, 1), (-1, 1, 1), (1, 1, -1), (-1, -1, -1))

VELOCITY_GAIN_PER_S = (1.2, 1.2, 3.0)
"""Acceleration per velocity error in Gazebo's own controller, along the axes of `map`."""
# The rotors answer a step late, which limits how stiff the attitude loop may be.
TILT_GAIN_PER_S2 = 24.0
TILT_RATE_GAIN_PER_S = 8.0
MAX_ACCELERATION_M_S2 = (5.0, 5.0, 4.0)

_HOVER_RAD_S = math.sqrt(MASS_KG * GRAVITY_M_S2 / len(ROTORS) / THRUST_N_PER_RAD2_S2)
DRAG_PER_S = len(ROTORS) * _HOVER_RAD_S * ROTOR_DRAG / MASS_KG
"""Deceleration per horizontal speed."""


def quadcopter_sdf(airframe: int, pad: Vec3, halo: str) -> str:
    """The model's origin is on its underside, so that standing it reports the ground's height."""
    rotors = range(len(ROTORS))
    return (
        f'<model name="{names.model_name(airframe)}">'
        + tags(pose=(*pad, 0, 0, 0))
        + _body(halo)
        + "".join(map(_rotor, rotors))
        # Plugins run in this order, and motors that ran first would lag by one more step.
        + _velocity_control(airframe)
        + "".join(_motor(airframe, rotor) for rotor in rotors)
        + _odometry(airframe)
        + "</model>"
    )


def _inertial(mass_kg: float, moments_kg_m2: tuple[float, float, float]) -> str:
    ixx, iyy, izz = moments_kg_m2
    return tags(inertial=tags(mass=mass_kg, inertia=tags(ixx=ixx, iyy=iyy, izz=izz)))


def _body(halo: str) -> str:
    below = (0.0, 0.0, BODY_M[2] / 2 - ROTOR_HEIGHT_M)
    shape = tags(pose=(*below, 0, 0, 0), geometry=box(BODY_M))
    return f"""<link name="body">
        {tags(pose=(0, 0, ROTOR_HEIGHT_M, 0, 0, 0))}
        {_inertial(BODY_KG, BODY_KG_M2)}
        <collision name="body_shape">{shape}</collision>
        {visual("body_look", box(BODY_M), (1.0, 0.4, 0.0), below)}{halo}
    </link>"""


def _rotor(rotor: int) -> str:
    east, north, _ = ROTORS[rotor]
    return f"""<link name="rotor_{rotor}">
        {tags(pose=(east * ROTOR_OFFSET_M, north * ROTOR_OFFSET_M, ROTOR_HEIGHT_M, 0, 0, 0))}
        {_inertial(ROTOR_KG, (2e-5, 2e-5, 3.9e-5))}
        {visual("blade", box((0.25, 0.025, 0.005)), (0.1, 0.1, 0.1))}
        {visual("hub", disc(0.02, 0.02), (0.6, 0.6, 0.6))}
    </link>
    <joint name="shaft_{rotor}" type="revolute">
        {tags(parent="body", child=f"rotor_{rotor}", axis=tags(xyz=(0, 0, 1)))}
    </joint>"""


def _motor(airframe: int, rotor: int) -> str:
    return system(
        "MulticopterMotorModel",
        tags(
            robotNamespace=names.model_name(airframe),
            commandSubTopic="gazebo/rotor_speeds",
            jointName=f"shaft_{rotor}",
            linkName=f"rotor_{rotor}",
            # Two names for one thing: each release of Gazebo reads at least one.
            actuator_number=rotor,
            motorNumber=rotor,
            motorType="velocity",
            turningDirection="ccw" if ROTORS[rotor][2] > 0 else "cw",
            maxRotVelocity=1000,
            motorConstant=THRUST_N_PER_RAD2_S2,
            momentConstant=TORQUE_PER_THRUST_M,
            rotorDragCoefficient=ROTOR_DRAG,
            rollingMomentCoefficient=0,
            timeConstantUp=0.015,
            timeConstantDown=0.015,
            # The joint turns this much slower than the rotor, to stay under half a turn a step.
            rotorVelocitySlowdownSim=50,
        ),
    )


def _velocity_control(airframe: int) -> str:
    rotors = "".join(
        tags(
            rotor=tags(
                jointName=f"shaft_{rotor}",
                forceConstant=THRUST_N_PER_RAD2_S2,
                momentConstant=TORQUE_PER_THRUST_M,
                direction=sense,
            )
        )
        for rotor, (_, _, sense) in enumerate(ROTORS)
    )
    roll, pitch, yaw = BODY_KG_M2
    return system(
        "MulticopterVelocityControl",
        tags(
            robotNamespace=names.model_name(airframe),
            commandSubTopic=names.VELOCITY,
            enableSubTopic=names.ENABLE,
            comLinkName="body",
            # Gazebo takes its gains as forces and torques.
            velocityGain=tuple(MASS_KG * gain for gain in VELOCITY_GAIN_PER_S),
            attitudeGain=(roll * TILT_GAIN_PER_S2, pitch * TILT_GAIN_PER_S2, yaw),
            angularRateGain=(roll * TILT_RATE_GAIN_PER_S, pitch * TILT_RATE_GAIN_PER_S, yaw * 3),
            maximumLinearAcceleration=MAX_ACCELERATION_M_S2,
            rotorConfiguration=rotors,
        ),
        library="multicopter-control",
    )


def _odometry(airframe: int) -> str:
    return system(
        "OdometryPublisher",
        tags(
            dimensions=3,
            odom_frame="map",
            robot_base_frame=names.model_name(airframe),
            odom_topic=names.topics(airframe)[0],
            # A period of exactly five steps could round up to six.
            odom_publish_frequency=ODOMETRY_HZ * 1.01,
        ),
    )
