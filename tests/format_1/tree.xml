<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="tree">
  <define-fault-tree name="tree">
    <define-gate name="top">
      <label>no flow</label>
      <or>
        <gate name="g1"/>
        <gate name="g2"/>
      </or>
    </define-gate>
    <define-gate name="g2">
      <atleast min="2">
        <basic-event name="u"/>
        <basic-event name="v"/>
        <basic-event name="w"/>
      </atleast>
    </define-gate>
    <define-gate name="g1">
      <and>
        <gate name="g3"/>
        <gate name="g4"/>
        <gate name="g5"/>
        <gate name="g6"/>
        <gate name="g7"/>
        <gate name="g8"/>
        <gate name="g9"/>
        <house-event name="testing"/>
      </and>
    </define-gate>
    <define-gate name="g9">
      <not>
        <xor>
          <basic-event name="d"/>
          <basic-event name="f"/>
        </xor>
      </not>
    </define-gate>
    <define-gate name="g8">
      <or>
        <not>
          <basic-event name="a"/>
        </not>
        <basic-event name="b"/>
      </or>
    </define-gate>
    <define-gate name="g7">
      <and>
        <or>
          <basic-event name="a"/>
          <basic-event name="b"/>
          <basic-event name="c"/>
        </or>
        <not>
          <and>
            <basic-event name="a"/>
            <basic-event name="b"/>
            <basic-event name="c"/>
          </and>
        </not>
      </and>
    </define-gate>
    <define-gate name="g6">
      <nor>
        <basic-event name="e"/>
        <basic-event name="f"/>
      </nor>
    </define-gate>
    <define-gate name="g5">
      <nand>
        <basic-event name="d"/>
        <basic-event name="e"/>
      </nand>
    </define-gate>
    <define-gate name="g4">
      <not>
        <basic-event name="c"/>
      </not>
    </define-gate>
    <define-gate name="g3">
      <xor>
        <basic-event name="a"/>
        <basic-event name="b"/>
      </xor>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="valves" model="alpha-factor">
    <members>
      <basic-event name="u"/>
      <basic-event name="v"/>
      <basic-event name="w"/>
    </members>
    <distribution>
      <float value="0.05"/>
    </distribution>
    <factors>
      <factor level="1">
        <float value="0.9"/>
      </factor>
      <factor level="2">
        <float value="0.07"/>
      </factor>
      <factor level="3">
        <float value="0.03"/>
      </factor>
    </factors>
  </define-CCF-group>
  <model-data>
    <define-house-event name="testing">
      <constant value="true"/>
    </define-house-event>
    <define-basic-event name="a">
      <float value="0.1"/>
    </define-basic-event>
    <define-basic-event name="b">
      <exponential>
        <float value="0.0001"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
    <define-basic-event name="c">
      <Weibull>
        <float value="9000"/>
        <float value="1.5"/>
        <float value="0"/>
        <system-mission-time/>
      </Weibull>
    </define-basic-event>
    <define-basic-event name="d">
      <GLM>
        <float value="0.01"/>
        <float value="0.0001"/>
        <float value="0.02"/>
        <system-mission-time/>
      </GLM>
    </define-basic-event>
    <define-basic-event name="e">
      <periodic-test>
        <float value="0.0001"/>
        <float value="720"/>
        <float value="360"/>
        <system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="f">
      <Weibull>
        <float value="5000"/>
        <float value="2"/>
        <float value="100"/>
        <system-mission-time/>
      </Weibull>
    </define-basic-event>
  </model-data>
</opsa-mef>
