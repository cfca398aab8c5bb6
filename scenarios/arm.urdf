<?xml version="1.0"?>
<!-- A seven-joint arm for arm.yaml. It is no real product, but has the proportions of a collaborative
     robot: 0.9 m of reach from the shoulder, and 20 kg that move. At zero it points straight up.
     Each link has the inertia of a solid cylinder. Units are m, kg, rad and N m. -->
<robot name="arm">
  <link name="base"/>

  <joint name="shoulder_pan" type="revolute">
    <parent link="base"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.14"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="200" velocity="2"/>
    <dynamics damping="1" friction="1.2"/>
  </joint>
  <link name="shoulder">
    <inertial>
      <origin xyz="0 -0.015 0.09"/>
      <mass value="4.6"/>
      <inertia ixx="0.0189" ixy="0" ixz="0" iyy="0.0189" iyz="0" izz="0.0129"/>
    </inertial>
  </link>

  <joint name="shoulder_lift" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.18"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.1" upper="2.1" effort="200" velocity="2"/>
    <dynamics damping="1" friction="1.2"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0.03 0.1"/>
      <mass value="4.8"/>
      <inertia ixx="0.0219" ixy="0" ixz="0" iyy="0.0219" iyz="0" izz="0.0118"/>
    </inertial>
  </link>

  <joint name="arm_roll" type="revolute">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="120" velocity="2.2"/>
    <dynamics damping="0.8" friction="0.8"/>
  </joint>
  <link name="elbow">
    <inertial>
      <origin xyz="0 0.015 0.1"/>
      <mass value="3.2"/>
      <inertia ixx="0.0135" ixy="0" ixz="0" iyy="0.0135" iyz="0" izz="0.00576"/>
    </inertial>
  </link>

  <joint name="elbow_bend" type="revolute">
    <parent link="elbow"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="2.4" effort="120" velocity="2.2"/>
    <dynamics damping="0.8" friction="0.8"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0 -0.025 0.09"/>
      <mass value="3"/>
      <inertia ixx="0.0108" ixy="0" ixz="0" iyy="0.0108" iyz="0" izz="0.0054"/>
    </inertial>
  </link>

  <joint name="forearm_roll" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0 0.18"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="50" velocity="3"/>
    <dynamics damping="0.4" friction="0.4"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0 -0.01 0.095"/>
      <mass value="2"/>
      <inertia ixx="0.00727" ixy="0" ixz="0" iyy="0.00727" iyz="0" izz="0.0025"/>
    </inertial>
  </link>

  <joint name="wrist_bend" type="revolute">
    <parent link="wrist"/>
    <child link="hand"/>
    <origin xyz="0 0 0.19"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" effort="40" velocity="3"/>
    <dynamics damping="0.4" friction="0.4"/>
  </joint>
  <link name="hand">
    <inertial>
      <origin xyz="0 0.005 0.04"/>
      <mass value="1.4"/>
      <inertia ixx="0.00162" ixy="0" ixz="0" iyy="0.00162" iyz="0" izz="0.00175"/>
    </inertial>
  </link>

  <joint name="flange_roll" type="continuous">
    <parent link="hand"/>
    <child link="flange"/>
    <origin xyz="0 0 0.08"/>
    <axis xyz="0 0 1"/>
    <limit effort="30" velocity="3.5"/>
    <dynamics damping="0.3" friction="0.3"/>
  </joint>
  <link name="flange">
    <inertial>
      <origin xyz="0 0 0.02"/>
      <mass value="0.6"/>
      <inertia ixx="0.000384" ixy="0" ixz="0" iyy="0.000384" iyz="0" izz="0.000607"/>
    </inertial>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="flange"/>
    <child link="tool"/>
    <origin xyz="0 0 0.05"/>
  </joint>
  <link name="tool"/>
</robot>
