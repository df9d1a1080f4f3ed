"""Speed and memory, measured. Run with: python run.py benchmark"""
